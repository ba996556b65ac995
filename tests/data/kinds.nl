g3 1 1 0	# problem kinds
 9 3 1 1 0 	# vars, constraints, objectives, ranges, eqns
 2 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 4 6 2 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 1 1 1 1 1 	# discrete variables: binary, integer, nonlinear (b,c,o)
 7 9 	# nonzeros in Jacobian, obj. gradient
 6 7	# max name lengths: constraints, variables
 1 0 0 0 0	# common exprs: b,c,o,c1,o1
V9 0 0	#nl(shared)
o2	#*
v0	#both
v1	#both_n
C0	#enough
v9	#nl(shared)
C1	#disc
o0	#+
o5	#^
v2	#con
n2
o5	#^
v3	#con_n
n2
C2	#band
n0
O0 0	#goal
o54	# sumlist
4	# (n)
v9	#nl(shared)
o5	#^
o0	#+
v1	#both_n
n-1.8
n2
o5	#^
o0	#+
v4	#obj
n-0.5
n2
o5	#^
o0	#+
v5	#obj_n
n-1.4
n2
x1	# initial guess
0 1.5	#both
r	#3 ranges (rhs's)
2 6	#enough
1 5	#disc
0 2.5 9	#band
b	#9 bounds (on variables)
0 0 4	#both
0 0 4	#both_n
0 0 4	#con
0 0 4	#con_n
0 0 4	#obj
0 0 4	#obj_n
2 0	#plain
0 0 1	#flag
0 0 4	#plain_n
k8	#intermediate Jacobian column lengths
1
2
3
4
4
4
5
6
J0 2	#enough
0 1
1 0
J1 2	#disc
2 0
3 0
J2 3	#band
6 1
7 1
8 1
G0 9	#goal
0 1
1 0
2 -1
3 -2
4 0
5 0
6 3
7 1
8 1.1
