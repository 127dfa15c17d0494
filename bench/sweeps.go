package main

// sweeps have no flag but the daemon, and so decide every claim, the bounds included.
var sweeps = []job{
	{"sweep turau --nodes 5", 1, 0, false},
	{"sweep turau --nodes 6", 30, 0, true},
	{"sweep id-coloring --nodes 5", 2, 0, false},
	{"sweep manne --nodes 4", 1, 0, false},
	{"sweep manne --nodes 5", 120, 0, true},
	{"sweep hsu-huang --nodes 5 --daemon central", 0.5, 0, false},
	{"sweep hsu-huang --nodes 6 --daemon central", 15, 0, true},
	{"sweep matching --nodes 5 --daemon central", 60, 0, true},
	{"sweep unison-mutex --nodes 5 --daemon synchronous", 15, 0, true},
	{"sweep least-id --nodes 4", 4, 0, false},
	{"sweep linear-unison --nodes 4", 4, 0, false},
	{"sweep coloring --nodes 7 --daemon locally-central", 20, 0, true},
	{"sweep dominating-sets --nodes 8 --daemon locally-central", 15, 0, true},
	{"sweep independent-set --nodes 8 --daemon locally-central", 15, 0, true},
	{"sweep dfs --nodes 4", 60, 0, true},
}
