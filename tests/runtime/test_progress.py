"""grayperm beside the libraries that it builds on, when the user has set those up in other ways."""

import decimal
import io

import processes
import tqdm

import grayperm as gp


def test_a_decimal_context_does_not_leak_in():
    found = gp.estimate(30, "1324", size=64, rng=0)
    expected = str(found), found.counts
    traps = [*decimal.getcontext().traps]
    with decimal.localcontext(prec=1, rounding=decimal.ROUND_UP, Emax=3, traps=traps) as context:
        context.clear_flags()
        assert (str(found), found.counts) == expected
        assert not any(context.flags.values())


def test_our_bars_stay_out_of_the_set_that_tqdm_guards(capsys):
    seen = []

    def look(p):
        seen.append(list(tqdm.tqdm._instances))
        return p[:, 0]

    with tqdm.tqdm(total=1, file=io.StringIO()) as users:
        gp.Listing(6, "231").scan(progress=True).tally(look)
    assert seen
    assert all(bars == [users] for bars in seen)
    assert "rows" in capsys.readouterr().err


@processes.measures_memory
def test_no_thread_is_left_when_stderr_goes_to_logging():
    code = """
        import logging

        class ToLog:
            def write(self, text):
                logging.getLogger().error(text)

            def flush(self):
                pass

        def logs(p):
            print(len(p), file=sys.stderr)
            return p[:, 0]

        logging.basicConfig(filename=os.devnull)
        sys.stderr, listing, left = ToLog(), gp.Listing(11, "231"), 0
        listing.rows()
        before = len(os.listdir("/proc/self/task"))
        for _ in range(150):
            listing.scan(0, 400, workers=2, progress=True).tally(logs)
            left += len(os.listdir("/proc/self/task")) > before
        print(left, threading.active_count())
    """
    assert processes.run(code) == "0 1"
