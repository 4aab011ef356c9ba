// Checks a frame's header, and separates its code stream from its trailer.
`timescale 1ns / 1ps
`default_nettype none
module mtf_dec_deframer (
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
  output wire notes_valid,
  output wire [31:0] notes_beat_value,
  output wire notes_beat_more, notes_beat_error,
  input  wire notes_ready
);
  localparam [2:0] PART_MAGIC = 3'd0, PART_OPTIONS = 3'd1, PART_PAYLOAD = 3'd2;
  localparam [2:0] PART_LENGTH = 3'd3, PART_CRC = 3'd4, PART_NEXT = 3'd5;
  localparam [31:0] FIXED_ESCAPE = 32'h43534596, FIXED_END = 32'h444e4596;
  localparam [31:0] FIXED_OPTIONS = 32'he700000f, FIXED_MAGIC = 32'hf3115953;
  reg holding, escaped, failed;
  reg [2:0] part;
  // The previous word, kept until this one shows whether it was the pad. Later it holds the CRC.
  reg [31:0] held;
  reg primed;  // `held` looks like the pad.
  wire is_end, is_escape, steps;

  assign is_end = sink_beat_data == FIXED_END;
  assign is_escape = sink_beat_data == FIXED_ESCAPE;
  assign steps = sink_valid && source_ready && notes_ready;
  assign sink_ready = steps && (sink_beat_end == (part == PART_NEXT));
  assign source_valid = sink_valid && (part == PART_PAYLOAD) &&
      (sink_beat_end || (holding && !(primed && is_escape))) && notes_ready;
  assign source_beat_data = sink_beat_end ? 32'd0 : (source_beat_end ? {8'd0, held[23:0]} : held);
  assign source_beat_tail = sink_beat_end ? 2'd0 : held[25:24];
  assign source_beat_end = sink_beat_end || (primed && is_end);
  assign source_beat_error = sink_beat_end || ((held[23:0] >> {held[25:24], 3'd0}) != 24'd0);
  assign notes_valid = sink_valid && ((part == PART_LENGTH) || (part == PART_NEXT)) && source_ready;
  assign notes_beat_value = (part == PART_NEXT) ? held : sink_beat_data;
  assign notes_beat_more = !sink_beat_end;
  assign notes_beat_error = failed || (sink_beat_end &&
      (sink_beat_error || (sink_beat_tail != 2'd0)));

  always @(posedge clock) begin
    if (steps) begin
      failed <= failed || sink_beat_end;
      case (part)
        PART_MAGIC: begin
          failed <= sink_beat_data != FIXED_MAGIC;
          part <= PART_OPTIONS;
        end
        PART_OPTIONS: begin
          failed <= failed || (sink_beat_data != FIXED_OPTIONS);
          holding <= 1'b0;
          primed <= 1'b0;
          escaped <= 1'b0;
          part <= PART_PAYLOAD;
        end
        PART_PAYLOAD: begin
          if (source_beat_end) part <= PART_LENGTH;
          else if (primed && is_escape) begin
            primed <= 1'b0;
            escaped <= 1'b1;
          end else if (failed || (escaped && (sink_beat_data != FIXED_END) &&
              (sink_beat_data != FIXED_ESCAPE))) begin
            failed <= 1'b1;
            holding <= 1'b0;
          end else begin
            held <= sink_beat_data;
            holding <= 1'b1;
            primed <= sink_beat_data[31:26] == 6'd56;
            escaped <= 1'b0;
          end
        end
        PART_LENGTH: part <= PART_CRC;
        PART_CRC: begin
          held <= sink_beat_data;
          part <= PART_NEXT;
        end
        default: part <= PART_MAGIC;
      endcase
    end
    if (reset) part <= PART_MAGIC;
  end
endmodule
`default_nettype wire
