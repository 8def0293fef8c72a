import { EMMETT, HANDZ, POUCH } from '../sides/side.js';
import { type Figure, format, judge } from './figure.js';

const [AHEAD, BEHIND, INK] = ['#1f6feb', '#bc4c00', '#24292f'];

/** One bar for each comparison with a peer. Times are inverted, so that longer is always better. */
export async function drawChart(figures: readonly Figure[]): Promise<string> {
  const bars = figures.flatMap((figure) => {
    const { value = NaN, against } = judge(figure) ?? {};
    if (![POUCH, EMMETT].some((peer) => against?.startsWith(peer))) return [];
    const speed = figure.target?.bound === 'at most' ? 1 / value : value;
    return [{ work: figure.work, speed, label: `${format(speed)}× ${against}` }];
  });
  const { init } = await import('echarts');
  const size = { width: 900, height: 100 + 36 * bars.length };
  const chart = init(null, null, { renderer: 'svg', ssr: true, ...size });
  chart.setOption({
    animation: false,
    backgroundColor: '#ffffff',
    title: { text: `Speed of ${HANDZ}, where the peer's is 1`, left: 16, top: 12 },
    grid: { left: 330, right: 170, top: 56, bottom: 36 },
    xAxis: { type: 'value', max: ({ max }: { max: number }) => Math.ceil(Math.max(max, 1)) },
    yAxis: {
      type: 'category',
      inverse: true,
      data: bars.map(({ work }) => work),
      axisLabel: { color: INK, fontSize: 13 },
    },
    series: {
      type: 'bar',
      data: bars.map(({ speed, label }) => ({
        value: speed,
        itemStyle: { color: speed >= 1 ? AHEAD : BEHIND },
        label: { show: true, position: 'right', color: INK, formatter: label },
      })),
      markLine: {
        symbol: 'none',
        label: { show: false },
        lineStyle: { color: INK },
        data: [{ xAxis: 1 }],
      },
    },
  });
  const svg = chart.renderToSVGString();
  chart.dispose();
  return svg;
}
