#!/usr/bin/env python
from shibumi_roles.cli import main

if __name__ == "__main__":
    main()
