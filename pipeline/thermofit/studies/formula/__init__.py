"""Any equation, linear or not, fitted to a table or to each group of its rows."""
