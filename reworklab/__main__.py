from reworklab.cli import main

main()
