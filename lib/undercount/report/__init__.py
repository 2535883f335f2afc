"""From estimates to things a person reads: notebook outputs, the ledger, and pages."""
