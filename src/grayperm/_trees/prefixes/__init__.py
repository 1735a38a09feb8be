"""The tree of prefixes, with no rule: masks decide which value may come next."""
