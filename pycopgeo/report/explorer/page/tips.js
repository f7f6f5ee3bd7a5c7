// The values of what lies under the pointer or the finger. Vega's own tips answer only to a mouse.

// How far from a mark it may be, in pixels.
const REACH = { mouse: 9, touch: 24 };
const MOST_IN_A_TIP = 6;

// The nearest `place` within reach, and all the `marks` there, the topmost last. A curve counts once.
function marksNear(marks, placeOf, event) {
  let least = REACH[event.pointerType] ?? REACH.touch;
  let nearest = null;
  for (const mark of marks) {
    const [x, y] = placeOf(mark);
    const distance = Math.hypot(x - event.clientX, y - event.clientY);
    if (distance < least) [least, nearest] = [distance, { place: [x, y], marks: [] }];
    if (distance === least && nearest?.marks.at(-1)?.tip !== mark.tip) nearest?.marks.push(mark);
  }
  return nearest;
}

// Each mark's `tip` is a heading and its lines. Equal tests of one set share their heading.
function showTip({ marks, place: [x, y] }, advice) {
  const lines = marks.slice(0, MOST_IN_A_TIP).flatMap(({ tip: [heading, ...rest] }, order) => [
    ...(heading === marks[order - 1]?.tip[0] ? [] : [element("strong", {}, heading)]),
    ...rest.map((line) => element("div", {}, line)),
  ]);
  if (marks.length > MOST_IN_A_TIP) lines.push(element("small", {}, `and ${marks.length - MOST_IN_A_TIP} more`));
  if (advice) lines.push(element("small", {}, advice));
  const tip = byId("tip");
  tip.replaceChildren(...lines);
  tip.hidden = false;
  Object.assign(byId("ring").style, { left: `${scrollX + x}px`, top: `${scrollY + y}px` });
  // Above the point if there is room, since a hand covers what is below.
  const isAbove = y > tip.offsetHeight + 60;
  const rightmost = document.documentElement.clientWidth - tip.offsetWidth - 4;
  tip.style.left = `${Math.max(4, Math.min(scrollX + x - tip.offsetWidth / 2, rightmost))}px`;
  tip.style.top = `${scrollY + y + (isAbove ? -tip.offsetHeight - 16 : 16)}px`;
}

function hideTip() {
  byId("tip").hidden = true;
}

// `find` gives the marks near an event. A mouse picks one by a click, and a finger by a second tap.
function answerPointer(frame, find, pick) {
  let tapped = null;
  frame.onpointermove = (event) => {
    if (event.pointerType !== "mouse") return;
    const found = find(event);
    frame.style.cursor = pick && found ? "pointer" : "";
    if (found) showTip(found);
    else hideTip();
  };
  frame.onpointerleave = (event) => event.pointerType === "mouse" && hideTip();
  // A finger that scrolls the page is cancelled, and never comes up.
  frame.onpointerup = (event) => {
    const found = find(event);
    if (!found) return hideTip();
    const mark = found.marks.at(-1);
    const isSure = event.pointerType === "mouse" || (mark === tapped && !byId("tip").hidden);
    tapped = mark;
    if (pick && isSure && event.button === 0) pick(mark);
    else showTip(found, mark.advice);
  };
}

function setUpTips() {
  addEventListener("pointerdown", ({ target }) => target.closest(".chart") || hideTip());
  addEventListener("keydown", ({ key }) => key === "Escape" && hideTip());
}
