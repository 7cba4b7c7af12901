from arborview.cli.main import main

main()
