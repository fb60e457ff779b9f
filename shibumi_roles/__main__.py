from shibumi_roles.cli import main

main()
