"""HTTP and the command line. Internal: the routes and commands are the interface, not these modules."""
