// A browser may restore the controls of a reloaded page, so the state begins from them.
state.view = byId("view").querySelector(":checked").value;
setUpCatalogue();
applyFilters();
setUpOverview();
setUpChosen();
setUpCloser();
choose(DATA.chosen.map((id) => SETS[id]));
redrawOnResize();
