"""Random queries, as Python source, over the models of the project that Django was started on."""
