// Whenever no symbol is inside it, the list of 4 holds each symbol once.
module proof (input wire clock, valid, input wire [1:0] symbol, output wire bad, covered);
  reg [1:0] age = 0;
  reg [3:0] inside = 0;
  always @(posedge clock) {age, inside} <= {age[0], 1'b1, inside[2:0], valid};
  subject dut (.clk(clock), .rst(!age[1]), .in_valid(valid), .in_ready(), .w(symbol), .out_valid(), .p());

  (* hierconn *) wire [1:0] \dut.u_list.u_chain.cells[0].u_cell.entry , \dut.u_list.u_chain.cells[1].u_cell.entry ;
  (* hierconn *) wire [1:0] \dut.u_list.u_chain.cells[2].u_cell.entry , \dut.u_list.u_chain.cells[3].u_cell.entry ;
  wire [1:0] a = \dut.u_list.u_chain.cells[0].u_cell.entry , b = \dut.u_list.u_chain.cells[1].u_cell.entry ;
  wire [1:0] c = \dut.u_list.u_chain.cells[2].u_cell.entry , d = \dut.u_list.u_chain.cells[3].u_cell.entry ;
  wire is_idle = age[1] && inside == 0;
  assign bad = is_idle && (4'd1 << a | 4'd1 << b | 4'd1 << c | 4'd1 << d) != 4'b1111;
  assign covered = is_idle && {a, b, c, d} == 8'b11_10_01_00;
endmodule
