// Cuts words of four bytes into transfers of the bus's width.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_word_output (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [31:0] sink_beat_data,
  input  wire [1:0] sink_beat_tail,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [15:0] source_beat_data,
  output wire [1:0] source_beat_keep,
  output wire source_beat_last, source_beat_user,
  input  wire source_ready
);
  reg [1:0] sent;  // The bytes of the word that have gone.
  wire finishes_word;
  wire [2:0] left;
  wire [31:0] term_0;

  assign left = sink_beat_end ? {1'b0, sink_beat_tail - sent} : (3'd4 - {1'b0, sent});
  assign finishes_word = left <= 3'd2;
  assign term_0 = sink_beat_data >> {sent, 3'd0};
  assign sink_ready = source_ready && finishes_word;
  assign source_valid = sink_valid;
  assign source_beat_data = term_0[15:0];
  assign source_beat_keep = ~(2'd3 << left);
  assign source_beat_last = sink_beat_end && finishes_word;
  assign source_beat_user = source_beat_last && sink_beat_error;

  always @(posedge clock) begin
    if (reset || (sink_valid && sink_ready)) sent <= 2'd0;
    else if (sink_valid && source_ready) sent <= sent + 2'd2;
  end

  wire unused = &{1'b0, term_0[31:16]};
endmodule
`default_nettype wire
