"""The command line and the order in which the stages run."""
