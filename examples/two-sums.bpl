// Two sums stay equal, through a loop that branches and feeds `plus` its own result.
type Value;
function plus(a: Value, b: Value) returns (Value);
function next(a: Value) returns (Value);

procedure main()
{
  var i, end, skipped, s, t: Value;
  s := t;
  while (i != end) {
    if (i != skipped) {
      s := plus(s, i);
      t := plus(t, i);
    }
    i := next(i);
  }
  assert s == t;
}
