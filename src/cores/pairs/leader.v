// Within a packet, with any idle cycles and syncs, at most one of 4 cells is half-way through learning.
module proof (input wire clock, input wire [1:0] slot, input wire [7:0] data, output wire bad, covered);
  reg [1:0] age = 0;
  always @(posedge clock) age <= {age[0], 1'b1};
  subject dut (
    .clock(clock), .reset(!age[1]), .shared_first_index(9'd256),
    .data_in_slot(slot), .data_in_pointer({1'b0, data}), .data_in_mark(1'b0),
    .data_out_slot(), .data_out_pointer(), .data_out_mark()
  );

  (* hierconn *) wire [1:0] \dut.cells[0].u_cell.u_store.state_learning , \dut.cells[1].u_cell.u_store.state_learning ;
  (* hierconn *) wire [1:0] \dut.cells[2].u_cell.u_store.state_learning , \dut.cells[3].u_cell.u_store.state_learning ;
  wire [3:0] leads = {
    \dut.cells[3].u_cell.u_store.state_learning == 1, \dut.cells[2].u_cell.u_store.state_learning == 1,
    \dut.cells[1].u_cell.u_store.state_learning == 1, \dut.cells[0].u_cell.u_store.state_learning == 1
  };
  assign bad = age[1] && (leads & (leads - 4'd1)) != 0;
  assign covered = age[1] && leads[3];
endmodule
