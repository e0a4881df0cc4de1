"""Which phenotypes have a QTL: the two methods of the step `assess_phenotypes`."""
