"""Groups: named sets of users that hold roles as one."""
