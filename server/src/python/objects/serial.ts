let serials = 0;

/** Numbers objects, trials and evaluations in the order in which they are made. */
export function nextSerial(): number {
  return ++serials;
}
