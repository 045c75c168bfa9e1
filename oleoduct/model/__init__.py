"""The physics, in SymPy: laws, balances, equipment and costs."""
