"""Solutions, derivations and papers, laid out as documents."""
