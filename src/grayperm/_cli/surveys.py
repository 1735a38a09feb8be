"""The commands that look for formulas and Wilf classes. A docstring here is the command's help."""

from argparse import Namespace

from .._patterns.basis import spell_basis
from .._runtime import checks
from . import output
from .arguments import basis_of, opened_input


def formula(arguments: Namespace) -> int:
    """print an equation that fits the counts; exit with 1 if none is found"""
    from .._api.formulas import formula
    from .._formulas.expansions import load_flint

    if arguments.terms is not None:
        checks.integer(arguments.terms, "--terms", least=0)
    found = formula(basis_of(arguments), only=arguments.only, up_to=arguments.up_to)
    if found is None:
        output.say("no formula was found")
        return 1
    terms = [] if arguments.terms is None else found.terms(arguments.terms)
    output.line(found)
    for n, term in enumerate(terms):
        output.line(n, load_flint().fmpz(term))  # Python's own str() refuses long integers
    return 0


def classify(arguments: Namespace) -> None:
    """read a basis from each line, and print a line for each group with equal counts up to n"""
    from .._api.surveys import read_basis, wilf_classes
    from .._files.bases import lines_with_bases
    from .._files.reader import read_lines

    n = checks.length(arguments.n)
    with opened_input(arguments) as stream:
        lines = lines_with_bases(read_lines(stream), arguments.header)
    bases = [read_basis(line, f"line {number}") for number, line in lines]
    for counts, group in wilf_classes(bases, n, only=arguments.only).items():
        output.line("\t".join([",".join(map(str, counts)), *map(spell_basis, group)]))
