import { checkModel } from '../../model/compose.js';
import { exampleParameters } from '../../model/parameters.js';
import { simulate } from '../../model/simulate.js';
import { toCsv } from '../../report/csv.js';
import type { Action } from '../flags.js';
import { note, print } from '../output.js';

export const run: Action = async (_, { model: name, length = 1500, seed, y0, json, ...flags }) => {
  const model = checkModel(name);
  const parameters = exampleParameters(model, flags.parameters);
  const series = simulate({ model: model.name, parameters, length, seed, y0 });
  const values = Object.entries(parameters).map((pair) => pair.join('='));
  note(
    `Simulated ${length} returns of ${model.name} at ${values.join(',')} with seed ${series.seed}.`,
  );
  await print(json ? `${JSON.stringify(series)}\n` : toCsv(series));
};
