// A ripple-carry adder (Cuccaro et al., 2004) that computes 5 + 6 on three bits, with a carry.
OPENQASM 2.0;
include "qelib1.inc";

gate majority carry, b, a { cx a, b; cx a, carry; ccx carry, b, a; }
gate unmajority carry, b, a { ccx carry, b, a; cx a, carry; cx carry, b; }

qreg zero[1];
qreg a[3];
qreg b[3];
qreg overflow[1];
creg total[4];

x a[0];
x a[2];
x b[1];
x b[2];

majority zero[0], b[0], a[0];
majority a[0], b[1], a[1];
majority a[1], b[2], a[2];
cx a[2], overflow[0];
unmajority a[1], b[2], a[2];
unmajority a[0], b[1], a[1];
unmajority zero[0], b[0], a[0];

measure b[0] -> total[0];
measure b[1] -> total[1];
measure b[2] -> total[2];
measure overflow[0] -> total[3];
