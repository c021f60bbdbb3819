"""The claims of Wang, Baharav, Han, Jiao and Tse. lbtools imports every module here to collect them."""
