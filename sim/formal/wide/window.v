// In a ring of 16 bytes, with banks of G bytes that are 4 side by side, a read gives any one bit as
// it was last written, wherever the two accesses start.
module proof (
  input wire clock, reads,
  input wire [15:0] write_position, read_position,
  input wire [3:0] lanes,
  input wire [31:0] data,
  output wire bad, covered
);
  localparam @PARAMETERS@;

  // These have no first value, so the solver chooses them.
  reg [3:0] position;
  reg [2:0] place;
  wire [31:0] shown;
  subject dut (
    .clock(clock), .write_position(write_position), .write_lanes(lanes), .write_data(data),
    .read(reads), .read_position(read_position), .read_data(shown)
  );

  // An access has the four bytes from the start of its position's bank on.
  wire [3:0] past_write = position - (write_position & -G), past_read = position - (read_position & -G);
  wire is_written = past_write < 4 && lanes[position[1:0] & -G];
  reg is_known = 0, value = 0, is_due = 0, expected = 0, has_wrapped = 0;
  always @(posedge clock) begin
    {position, place} <= {position, place};
    if (is_written) {is_known, value} <= {1'b1, data[{position[1:0], place}]};
    // What is read while it is written is unknown. Without a read, the last one's data stay.
    if (reads) {is_due, expected} <= {is_known && past_read < 4 && !is_written, value};
    if (reads) has_wrapped <= read_position[3:0] > position;
  end

  assign bad = is_due && shown[{position[1:0], place}] != expected;
  assign covered = is_due && expected && has_wrapped;
endmodule
