from compactilp.cli.main import main

main()
