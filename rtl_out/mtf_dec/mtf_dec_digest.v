// Counts a packet's bytes, and takes their checksum.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_digest (
  input  wire clock,
  input  wire clear,  // Starts a new run.
  input  wire add,  // Adds `data` to the run.
  input  wire [7:0] data,
  output wire [31:0] length,  // The run's bytes, modulo 2³².
  output wire [31:0] crc
);
  reg [31:0] count, remainder;
  wire [31:0] divided, term_0, term_1, term_2, term_3, term_4, term_5, term_6, term_7;

  assign divided = term_7[0] ? ({1'b0, term_7[31:1]} ^ 32'hedb88320) : {1'b0, term_7[31:1]};
  assign term_0 = remainder ^ {24'd0, data};
  assign term_1 = term_0[0] ? ({1'b0, term_0[31:1]} ^ 32'hedb88320) : {1'b0, term_0[31:1]};
  assign term_2 = term_1[0] ? ({1'b0, term_1[31:1]} ^ 32'hedb88320) : {1'b0, term_1[31:1]};
  assign term_3 = term_2[0] ? ({1'b0, term_2[31:1]} ^ 32'hedb88320) : {1'b0, term_2[31:1]};
  assign term_4 = term_3[0] ? ({1'b0, term_3[31:1]} ^ 32'hedb88320) : {1'b0, term_3[31:1]};
  assign term_5 = term_4[0] ? ({1'b0, term_4[31:1]} ^ 32'hedb88320) : {1'b0, term_4[31:1]};
  assign term_6 = term_5[0] ? ({1'b0, term_5[31:1]} ^ 32'hedb88320) : {1'b0, term_5[31:1]};
  assign term_7 = term_6[0] ? ({1'b0, term_6[31:1]} ^ 32'hedb88320) : {1'b0, term_6[31:1]};
  assign length = count;
  assign crc = ~remainder;

  always @(posedge clock) begin
    if (clear) begin
      count <= 32'd0;
      remainder <= 32'hffffffff;
    end else if (add) begin
      count <= count + 32'd1;
      remainder <= divided;
    end
  end
endmodule
`default_nettype wire
