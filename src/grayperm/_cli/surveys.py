"""The commands that look for formulas and Wilf classes. A docstring here is the command's help."""

from argparse import Namespace

from .._api import formulas
from .._api.surveys import read_basis, wilf_classes
from .._patterns.basis import format_basis
from .._runtime import checks
from .._uses.formulas.expansions import load_flint
from . import output
from .input.bases import lines_with_bases
from .input.reader import read_lines
from .options import INPUT, LENGTH, ONLY, SET, basis_of, command, opened_input, option


@command(
    "formula",
    "grayperm formula 1342 --terms 30",
    SET,
    option("--up-to", type=int, metavar="N", help="count to this length at most"),
    option("--terms", type=int, metavar="N", help="print its terms to this length"),
)
def formula(arguments: Namespace) -> int:
    """print an equation that fits the counts; exit with 1 if none is found"""
    if arguments.terms is not None:
        checks.integer(arguments.terms, "--terms", least=0)
    found = formulas.formula(basis_of(arguments), only=arguments.only, up_to=arguments.up_to)
    if found is None:
        output.say("no formula was found")
        return 1
    terms = [] if arguments.terms is None else found.terms(arguments.terms)
    output.line(found)
    for n, term in enumerate(terms):
        output.line(n, load_flint().fmpz(term))  # Python's own str() refuses long integers
    return 0


@command("classify", "printf '123\\n132\\n1234\\n' | grayperm classify 10", LENGTH, ONLY, INPUT)
def classify(arguments: Namespace) -> None:
    """read a basis from each line, and print a line for each group with equal counts up to n"""
    n = checks.length(arguments.n)
    with opened_input(arguments) as stream:
        lines = lines_with_bases(read_lines(stream), arguments.header)
    bases = [read_basis(line, f"line {number}") for number, line in lines]
    for counts, group in wilf_classes(bases, n, only=arguments.only).items():
        output.line("\t".join([",".join(map(str, counts)), *map(format_basis, group)]))
