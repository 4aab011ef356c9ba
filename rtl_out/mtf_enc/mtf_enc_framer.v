// Puts the frame's header and trailer around a code stream. A failed packet gets no `END`, so
// that nobody can take it for a whole frame.
`timescale 1ns / 1ps
`default_nettype none
module mtf_enc_framer (
  input  wire clock, reset,
  input  wire sink_valid,
  input  wire [31:0] sink_beat_data,
  input  wire [1:0] sink_beat_tail,
  input  wire sink_beat_end, sink_beat_error,
  output wire sink_ready,
  output wire source_valid,
  output wire [31:0] source_beat_data,
  output wire [1:0] source_beat_tail,
  output wire source_beat_end, source_beat_error,
  input  wire source_ready,
  input  wire notes_valid,
  input  wire [31:0] notes_beat,
  output wire notes_ready
);
  localparam [2:0] PART_MAGIC = 3'd0, PART_OPTIONS = 3'd1, PART_PAYLOAD = 3'd2;
  localparam [2:0] PART_MARKER = 3'd3, PART_LENGTH = 3'd4, PART_CRC = 3'd5, PART_CLOSE = 3'd6;
  localparam [30:0] FIXED_END_2 = 31'h444e4596;
  localparam [31:0] FIXED_ESCAPE = 32'h43534596, FIXED_END = 32'h444e4596;
  localparam [31:0] FIXED_PAD = 32'he0000000, FIXED_OPTIONS = 32'he700000f;
  localparam [31:0] FIXED_MAGIC = 32'hf3115953;
  reg failed;
  reg [2:0] part;
  reg primed;  // The last word written looks like the pad.
  wire term_0;
  wire [2:0] following;

  assign following =
      (part == PART_MAGIC) ? PART_OPTIONS :
      (part == PART_OPTIONS) ? PART_PAYLOAD :
      (part == PART_PAYLOAD) ? (sink_beat_end ? PART_MARKER : PART_PAYLOAD) :
      (part == PART_MARKER) ? PART_LENGTH :
      source_beat_end ? PART_MAGIC :
      (part == PART_LENGTH) ? PART_CRC :
      PART_CLOSE;
  assign term_0 = primed && ((sink_beat_data == FIXED_END) || (sink_beat_data == FIXED_ESCAPE));
  assign sink_ready = (part == PART_PAYLOAD) ? (sink_beat_end ? source_ready :
      (term_0 ? 1'b0 : source_ready)) : 1'b0;
  assign source_valid =
      (part == PART_MAGIC) ? sink_valid :
      (part == PART_OPTIONS) ? sink_valid :
      (part == PART_PAYLOAD) ? sink_valid :
      (part == PART_MARKER) ? 1'b1 :
      source_beat_end ? 1'b1 :
      notes_valid;
  assign source_beat_data =
      (part == PART_MAGIC) ? FIXED_MAGIC :
      (part == PART_OPTIONS) ? FIXED_OPTIONS :
      (part == PART_PAYLOAD) ? (sink_beat_end ? (sink_beat_data | FIXED_PAD |
          {6'd0, sink_beat_tail, 24'd0}) : (term_0 ? FIXED_ESCAPE : sink_beat_data)) :
      (part == PART_MARKER) ? {1'b0, !failed ? FIXED_END_2 : 31'd0} :
      source_beat_end ? 32'd0 :
      notes_beat;
  assign source_beat_tail = 2'd0;
  assign source_beat_end = part == PART_CLOSE;
  assign source_beat_error = failed;
  assign notes_ready =
      (part == PART_MAGIC) ? 1'b0 :
      (part == PART_OPTIONS) ? 1'b0 :
      (part == PART_PAYLOAD) ? 1'b0 :
      (part == PART_MARKER) ? 1'b0 :
      source_beat_end ? 1'b0 :
      source_ready;

  always @(posedge clock) begin
    case (part)
      PART_PAYLOAD: failed <= sink_beat_error;
      default: ;
    endcase
    if (source_valid && source_ready) begin
      part <= following;
      primed <= (part == PART_PAYLOAD) && (sink_beat_data[31:26] == 6'd56);
    end
    if (reset) part <= PART_MAGIC;
  end
endmodule
`default_nettype wire
