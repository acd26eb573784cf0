"""A topic's theory: an author's prose, into which derivations, laws, figures and tables are set."""
