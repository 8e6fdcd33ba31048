from memeplex._cli.app import main

main()
