"""`hirebar backtest`."""
