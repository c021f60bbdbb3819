"""One module a command. Each imports what it needs when it runs, so that `lbtools --help` stays quick."""
