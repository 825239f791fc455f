import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  addMoney,
  builtInInstrument,
  findProduct,
  formatMoney,
  normalizeSymbol,
  priceToTicks,
  products,
  symbolOf,
  ticksToPrice,
} from '../src/index.js';

describe('money', () => {
  it.each([
    [0.1, 0.2, 0.3],
    [-499.39, -0.61, -500],
    [15.625, 7.8125, 23.4375],
    [-0, -0, 0],
  ])('%d + %d is exactly %d', (first, second, sum) => {
    expect(addMoney(first, second)).toBe(sum);
  });

  it('sums any cents as integers would', () => {
    const amounts = fc.array(fc.integer({ min: -10_000_000, max: 10_000_000 }));
    const property = fc.property(amounts, (cents) => {
      const exact = cents.reduce((sum, each) => sum + each, 0) / 100;
      expect(cents.reduce((sum, each) => addMoney(sum, each / 100), 0)).toBe(exact);
    });
    fc.assert(property, { seed: 1 });
  });

  it.each([
    [520.44, '$520.44'],
    [-500, '-$500.00'],
    [1020.05, '$1,020.05'],
    [1234567.8, '$1,234,567.80'],
    [-15.625, '-$15.63'],
    [999.999, '$1,000.00'],
    [-0.004, '$0.00'],
    [0, '$0.00'],
  ])('writes %d as %s', (dollars, text) => {
    expect(formatMoney(dollars)).toBe(text);
  });
});

describe('ticks', () => {
  it.each([
    [4850.25, 0.25, 19401],
    [0.3, 0.1, 3],
    [110.515625, 0.015625, 7073],
    [0.0067115, 0.0000005, 13423],
    [-37.63, 0.01, -3763],
  ])('%d at a tick of %d is %d ticks, and back', (price, tickSize, ticks) => {
    expect(priceToTicks(price, tickSize)).toBe(ticks);
    expect(ticksToPrice(ticks, tickSize)).toBe(price);
  });
});

describe('symbols', () => {
  it.each([
    ['ES', 'ES'],
    ['EP', 'ES'],
    ['nq', 'NQ'],
    ['ENQ', 'NQ'],
    [' /MNQ ', 'MNQ'],
    ['MES', 'MES'],
    ['F.US.MCLE', 'MCL'],
    ['NQG', 'QG'],
    ['xyz', 'XYZ'],
    ['ES/NQ', 'ES/NQ'],
    ['HALF.US.EP', 'HALF.US.EP'],
  ])('"%s" means %s', (written, symbol) => {
    expect(normalizeSymbol(written)).toBe(symbol);
  });

  it.each([
    ['CON.F.US.EP.H27', 'ES'],
    ['CON.F.US.EP.M27', 'ES'],
    ['CON.F.US.MES.H27', 'MES'],
    ['CON.F.US.NEW.H27', 'NEW'],
  ])('%s is a contract of %s', (contractId, symbol) => {
    expect([symbolOf(contractId), symbolOf(contractId)]).toEqual([symbol, symbol]);
  });

  it.each([
    ['MNQ', 'MNQ', 0.25, 0.5],
    ['EP', 'ES', 0.25, 12.5],
    ['TYA', 'ZN', 0.015625, 15.625],
    ['FVA', 'ZF', 0.0078125, 7.8125],
  ])('knows the tick of %s', (root, symbol, tickSize, tickValue) => {
    const contractId = `CON.F.US.${root}.H27`;
    expect(builtInInstrument(contractId)).toEqual({ contractId, symbol, tickSize, tickValue });
  });

  it('guesses no tick for an unknown product', () => {
    expect(builtInInstrument('CON.F.US.NEW.H27')).toBeNull();
  });

  it('lists 51 products, each found by its ticker and by its root', () => {
    expect(products).toHaveLength(51);
    for (const product of products) {
      expect(findProduct(product.symbol)).toBe(product);
      expect(findProduct(product.root)).toBe(product);
      expect(findProduct(product.family)?.family).toBe(product.family);
    }
  });

  it.each([
    ['ES', 'ES', false],
    ['MES', 'ES', true],
    ['MNQ', 'NQ', true],
    ['QM', 'CL', false],
  ])('%s is of the %s family', (symbol, family, micro) => {
    expect(findProduct(symbol)).toMatchObject({ family, micro });
  });
});
