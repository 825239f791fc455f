export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --line: #e2e5ea; --text: #171b22; --soft: #5c6675;
  --accent: #1f62d6; --actual: #8a93a2; --gain: #0d7a4a; --loss: #c22f35; --amber: #b96a00;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0e1116; --card: #171b22; --line: #2a303a; --text: #e9ecf1; --soft: #9aa4b2;
    --accent: #68a1ff; --actual: #7d8795; --gain: #48c78e; --loss: #ff7b7f; --amber: #f0b24a;
  }
}
* { box-sizing: border-box; }
body {
  margin: 0; background: var(--page); color: var(--text);
  font: 15px/1.5 system-ui, -apple-system, "Segoe UI", Roboto, sans-serif; font-variant-numeric: tabular-nums;
}
main { max-width: 1000px; margin: 0 auto; padding: 40px 16px 56px; display: grid; gap: 16px; grid-template-columns: minmax(0, 1fr); }
h1 { margin: 4px 0 6px; font-size: 30px; line-height: 1.2; letter-spacing: -0.02em; }
h2 { margin: 0; font-size: 17px; }
h3 { margin: 0 0 4px; font-size: 15px; }
p { margin: 0; }
.lead { font-size: 18px; }
.brand { color: var(--accent); font-size: 13px; font-weight: 700; letter-spacing: 0.06em; text-transform: uppercase; }
.soft, small { color: var(--soft); }
small { display: block; font-size: 13px; font-weight: 400; }
.gain { color: var(--gain); }
.loss { color: var(--loss); }
section, .tile { background: var(--card); border: 1px solid var(--line); border-radius: 12px; padding: 20px 22px; }
section > p { margin: 2px 0 12px; color: var(--soft); }
.tiles { display: grid; gap: 16px; grid-template-columns: repeat(auto-fit, minmax(165px, 1fr)); margin-top: 8px; }
.tile { padding: 16px 20px; }
.tile b { display: block; font-size: 25px; letter-spacing: -0.02em; }
section .tile { padding: 0; border: 0; }
section > small { margin-top: 10px; }
.pair { display: grid; gap: 16px; grid-template-columns: repeat(auto-fill, minmax(min(100%, 400px), 1fr)); }
.month { display: grid; gap: 4px; grid-template-columns: repeat(5, minmax(0, 1fr)); text-align: center; }
.month.of-7 { grid-template-columns: repeat(7, minmax(0, 1fr)); }
.month > div { min-height: 58px; padding: 2px 0; border-radius: 6px; background: var(--page); font-size: 13px; overflow-wrap: anywhere; }
.month > .gain, .month > .loss { background: color-mix(in srgb, currentColor 11%, var(--card)); }
.month i, .month small { display: block; color: var(--soft); font-size: 11.5px; font-style: normal; }
.wide { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 9px 0 9px 18px; border-top: 1px solid var(--line); text-align: right; vertical-align: top; white-space: nowrap; }
th { border-top: 0; padding-top: 0; color: var(--soft); font-size: 13px; font-weight: 600; }
th:first-child, td:first-child { padding-left: 0; }
.text { text-align: left; white-space: normal; min-width: 130px; }
.survival td, .compact th { white-space: normal; }
.compact td, .compact th { padding-left: 8px; }
.compact :is(td, th):first-child { padding-left: 0; text-align: left; }
tr.own { font-weight: 700; }
svg { display: block; width: 100%; min-width: 680px; height: auto; }
svg text { fill: var(--soft); font-size: 12.5px; }
svg .figure { fill: var(--text); }
svg .own .figure { font-weight: 700; }
.grid { stroke: var(--line); }
.zero { stroke: var(--soft); }
polyline { fill: none; stroke-width: 2.5; stroke-linejoin: round; stroke-linecap: round; }
polyline.actual { stroke: var(--actual); stroke-dasharray: 6 5; stroke-width: 2; }
polyline.guarded { stroke: var(--accent); }
.gap { fill: var(--accent); opacity: 0.09; }
.breach { fill: var(--amber); stroke: var(--card); stroke-width: 1.5; }
.saving { fill: var(--gain); opacity: 0.55; }
.cost { fill: var(--loss); opacity: 0.55; }
.own rect { opacity: 1; }
.key { display: inline-block; margin-right: 18px; }
.key::before { content: ""; display: inline-block; width: 20px; margin-right: 7px; vertical-align: middle; border-top: 3px solid var(--accent); }
.key.dashed::before { border-top: 2px dashed var(--actual); }
.key.dot::before { width: 9px; height: 9px; border: 0; border-radius: 50%; background: var(--amber); }
.day { display: grid; grid-template-columns: 1.3fr 1.5fr 1fr 1fr; gap: 12px; padding: 8px 0; border-top: 1px solid var(--line); }
.day > :nth-child(n + 3) { text-align: right; }
.day.head { border: 0; color: var(--soft); font-size: 13px; font-weight: 600; }
summary { cursor: pointer; }
summary > :nth-child(2) { color: var(--accent); }
summary > :nth-child(2)::after { content: " ▸"; }
details[open] summary > :nth-child(2)::after { content: " ▾"; }
details ul { margin: 0 0 12px; padding: 10px 14px; list-style: none; background: var(--page); border-radius: 8px; font-size: 14px; }
details li { display: grid; grid-template-columns: 64px 92px 1fr; gap: 8px; padding: 2px 0; overflow-wrap: anywhere; }
.notes { margin: 8px 0 0; padding-left: 20px; color: var(--soft); overflow-wrap: anywhere; }
@media (max-width: 560px) {
  h1 { font-size: 24px; }
  section { padding: 16px 14px; }
  .tile { padding: 14px; }
  .tile b { font-size: 20px; }
  table { font-size: 13px; }
  th, td { padding-left: 10px; }
  .compact td:first-child { white-space: normal; }
  section .tiles { grid-template-columns: 1fr 1fr; }
  .compact table, .compact th { font-size: 12px; }
  .compact td, .compact th { padding-left: 5px; }
  .day { gap: 6px; font-size: 13px; }
  details li { grid-template-columns: 64px 1fr; }
  details li > :last-child { grid-column: 1 / -1; }
}
@media print { body { background: none; } section { break-inside: avoid; } }
`;
