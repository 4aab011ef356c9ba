// Each bit of two codes of up to 4 bits a cycle leaves the packer in its place, and zeros fill a
// packet's last byte.
module proof (
  input wire clock, offers, ends, fails, ready, marks_end, marks_bit,
  input wire [3:0] first_bits, second_bits,
  input wire [2:0] first_size, second_size,
  input wire [6:0] place,
  output wire bad, covered
);
  reg [1:0] age = 0;
  wire reset = !age[1];
  // The packer takes codes only in the cycles in which it is ready, so they need not be held.
  wire valid = !reset && offers;
  wire [9:0] first_length = first_size > 4 ? 4 : first_size, second_length = second_size > 4 ? 4 : second_size;
  wire [3:0] first = first_bits & ~(4'hf << first_length), second = second_bits & ~(4'hf << second_length);
  wire accepts, shows, shown_last, shown_error, takes_bit, is_due, is_broken, is_reached;
  wire [6:0] shown_count;
  wire [7:0] shown, due_place;
  subject dut (
    .clock(clock), .reset(reset), .sink_valid(valid), .sink_ready(accepts),
    .sink_beat_codes({second_length, second, first_length, first}),
    .sink_beat_last(ends), .sink_beat_error(ends && fails),
    .source_valid(shows), .source_ready(ready), .source_beat_data(shown),
    .source_beat_count(shown_count), .source_beat_last(shown_last), .source_beat_error(shown_error)
  );

  // The packet's bits so far, modulo 8.
  reg [2:0] phase = 0;
  reg marked = 0;
  wire gives = valid && accepts;
  wire [3:0] both = first_length + second_length;
  wire [2:0] filling = ends ? -(phase + both[2:0]) : 3'd0;
  wire [6:0] length = gives ? both + filling : 7'd0;
  wire [15:0] joined = first | second << first_length;
  monitor #(1) monitor (
    .clock(clock), .reset(reset), .length(length), .ends(gives && ends), .fails(fails),
    .marks_end(marks_end), .marks_bit(marks_bit), .place(place),
    .shows(shows), .ready(ready), .last(shown_last), .error(shown_error), .count(shown_count), .data(shown),
    .takes_bit(takes_bit), .is_due(is_due), .due_place(due_place), .bad(is_broken), .covered(is_reached)
  );
  always @(posedge clock) begin
    if (reset) age <= age + 1;
    phase <= phase + length;
    if (takes_bit) marked <= joined[place[3:0]];
  end

  assign bad = is_broken || (is_due && shown[due_place] != marked);
  assign covered = is_reached && marked && shown_last;
endmodule
