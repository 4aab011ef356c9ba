// Each bit leaves a gearbox from I bytes to O in its place.
module proof (
  input wire clock, offers, ends, fails, ready, marks_end, marks_bit,
  input wire [31:0] bytes,
  input wire [6:0] size, place,
  output wire bad, covered
);
  localparam @PARAMETERS@;

  reg [1:0] age = 0;
  wire reset = !age[1];
  reg valid = 0, last = 0, error = 0, marked = 0;
  reg [6:0] count = 0;
  reg [8*I-1:0] data = 0;
  wire accepts, shows, shown_last, shown_error, takes_bit, is_due, is_broken, is_reached;
  wire [6:0] shown_count;
  wire [8*O-1:0] shown;
  wire [7:0] due_place;
  subject dut (
    .clock(clock), .reset(reset), .sink_valid(valid), .sink_ready(accepts), .sink_beat_data(data),
    .sink_beat_count(count), .sink_beat_last(last), .sink_beat_error(error),
    .source_valid(shows), .source_ready(ready), .source_beat_data(shown),
    .source_beat_count(shown_count), .source_beat_last(shown_last), .source_beat_error(shown_error)
  );

  wire is_free = !reset && (!valid || accepts), gives = is_free && offers;
  wire [6:0] given = ends && size < I ? size : I;
  monitor #(O) monitor (
    .clock(clock), .reset(reset), .length(gives ? given << 3 : 7'd0), .ends(gives && ends), .fails(fails),
    .marks_end(marks_end), .marks_bit(marks_bit), .place(place),
    .shows(shows), .ready(ready), .last(shown_last), .error(shown_error), .count(shown_count), .data(shown),
    .takes_bit(takes_bit), .is_due(is_due), .due_place(due_place), .bad(is_broken), .covered(is_reached)
  );
  always @(posedge clock) begin
    if (reset) age <= age + 1;
    if (is_free) {valid, last, error, count} <= {offers, ends, ends && fails, given};
    if (is_free) data <= bytes & ~(32'hffffffff << 8 * given);
    if (takes_bit) marked <= bytes[place[4:0]];
  end

  assign bad = is_broken || (is_due && shown[due_place] != marked);
  assign covered = is_reached && marked && shown_last;
endmodule
