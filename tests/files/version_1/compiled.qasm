OPENQASM 2.0;
// qiskit-gms {"version": 1, "global_phase": 5.497787143782138, "source_qubits": 3, "input_wires": [0, 1, 2, 3], "output_wires": [0, 2, 1, 3]}
include "qelib1.inc";
gate rxx(theta) a,b { h a; h b; cx a,b; rz(theta) b; cx a,b; h a; h b; }
gate r(param0,param1) q0 { u3(param0,-(pi/2) + param1,(pi/2) - param1) q0; }
gate collective_0 q0,q1,q2,q3 { r(0.7930935104917113,1.7457963267948966) q0; r(0.7930935104917113,1.7457963267948966) q1; r(0.7930935104917113,1.7457963267948966) q2; r(0.7930935104917113,1.7457963267948966) q3; }
gate collective_1 q0,q1,q2,q3 { r(0.941082724774409,1.5311426852400343) q0; r(0.941082724774409,1.5311426852400343) q1; r(0.941082724774409,1.5311426852400343) q2; r(0.941082724774409,1.5311426852400343) q3; }
gate collective_2 q0,q1,q2,q3 { r(2.9913476297486716,1.6276998492816543) q0; r(2.9913476297486716,1.6276998492816543) q1; r(2.9913476297486716,1.6276998492816543) q2; r(2.9913476297486716,1.6276998492816543) q3; }
gate gms_3 q0,q1,q2,q3 { rxx(pi/8) q0,q1; rxx(pi/8) q0,q2; rxx(pi/8) q0,q3; rxx(pi/8) q1,q2; rxx(pi/8) q1,q3; rxx(pi/8) q2,q3; }
gate collective_4 q0,q1,q2,q3 { r(0.008609527113519635,-pi) q0; r(0.008609527113519635,-pi) q1; r(0.008609527113519635,-pi) q2; r(0.008609527113519635,-pi) q3; }
gate collective_5 q0,q1,q2,q3 { r(pi,pi/2) q0; r(pi,pi/2) q1; r(pi,pi/2) q2; r(pi,pi/2) q3; }
gate collective_6 q0,q1,q2,q3 { r(0.9553166181245092,-pi/4) q0; r(0.9553166181245092,-pi/4) q1; r(0.9553166181245092,-pi/4) q2; r(0.9553166181245092,-pi/4) q3; }
gate collective_7 q0,q1,q2,q3 { r(0.9553166181245095,-7*pi/12) q0; r(0.9553166181245095,-7*pi/12) q1; r(0.9553166181245095,-7*pi/12) q2; r(0.9553166181245095,-7*pi/12) q3; }
gate collective_8 q0,q1,q2,q3 { r(pi,-0.24497866312686414) q0; r(pi,-0.24497866312686414) q1; r(pi,-0.24497866312686414) q2; r(pi,-0.24497866312686414) q3; }
gate collective_9 q0,q1,q2,q3 { r(pi,1.064018275868883) q0; r(pi,1.064018275868883) q1; r(pi,1.064018275868883) q2; r(pi,1.064018275868883) q3; }
qreg q[4];
collective_0 q[0],q[1],q[2],q[3];
rz(2.8947402821851376) q[1];
collective_1 q[0],q[1],q[2],q[3];
rz(pi) q[0];
collective_2 q[0],q[1],q[2],q[3];
gms_3 q[0],q[1],q[2],q[3];
collective_4 q[0],q[1],q[2],q[3];
rz(-pi) q[3];
collective_5 q[0],q[1],q[2],q[3];
gms_3 q[0],q[1],q[2],q[3];
rz(pi) q[2];
rz(pi) q[3];
gms_3 q[0],q[1],q[2],q[3];
rz(-pi) q[3];
collective_5 q[0],q[1],q[2],q[3];
gms_3 q[0],q[1],q[2],q[3];
collective_6 q[0],q[1],q[2],q[3];
rz(-2*pi/3) q[1];
collective_7 q[0],q[1],q[2],q[3];
rz(-1.220796326794896) q[0];
collective_8 q[0],q[1],q[2],q[3];
collective_9 q[0],q[1],q[2],q[3];
