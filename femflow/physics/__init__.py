"""The equations: how a case is read (`conditions`), what a term is (`model`), and the terms themselves (`terms`)."""
