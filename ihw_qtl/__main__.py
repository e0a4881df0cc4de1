from ihw_qtl.cli import main

main(prog_name="ihw-qtl")
