OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
ry(0.3) q[0];
cx q[0], q[1];
swap q[1], q[2];
crz(0.7) q[2], q[0];
