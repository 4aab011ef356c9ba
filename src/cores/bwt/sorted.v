// Four rows shifted into the Weavesorter come back out in order, each with its own symbol.
// It starts from any state, so one round stands for all.
module proof (input wire clock, input wire [7:0] symbol, output wire bad, covered);
  reg [2:0] step = 0;
  reg [7:0] given [0:3];
  reg [9:0] before = 0;
  wire [7:0] shown;
  wire [11:0] origin;
  subject dut (
    .clock(clock), .reset(1'b0), .shared_rightwards(!step[2]), .shared_only_shifts(1'b0),
    .data_in_row_symbol(symbol), .data_in_row_origin({10'd0, ~step[1:0]}), .data_in_wall(step == 0),
    .back_in_row_symbol(symbol), .back_in_row_origin(12'd0), .back_in_wall(1'b1),
    .back_out_row_symbol(shown), .back_out_row_origin(origin), .back_out_wall(),
    .data_out_row_symbol(), .data_out_row_origin(), .data_out_wall()
  );
  always @(posedge clock) begin
    step <= step + 1;
    before <= {shown, origin[1:0]};
    if (!step[2]) given[~step[1:0]] <= symbol;
  end

  // Equal symbols keep the order of their origins, so no row can come twice.
  assign bad = step[2] && (shown != given[origin[1:0]] || (step != 4 && {shown, origin[1:0]} <= before));
  assign covered = step == 7 && origin == 0 && shown > before[9:2];
endmodule
