import {
  coerceInputValue,
  type ExecutionArgs,
  type GraphQLInputType,
  getOperationAST,
  isNonNullType,
  typeFromAST,
} from 'graphql';
import { badInput, type Issue } from '../../core/errors.js';
import type { Plugin } from '../phases.js';

const MAX_ISSUES = 50;

/** Reports variables of the wrong type like any other bad input: in one error, each with its path. */
export function useVariableCheck(): Plugin {
  const check = ({ args }: { args: ExecutionArgs }): void => {
    const issues = variableIssues(args);
    if (issues.length > 0) throw badInput(issues.slice(0, MAX_ISSUES));
  };
  return { onExecute: check, onSubscribe: check };
}

function variableIssues({ schema, document, operationName, variableValues }: ExecutionArgs): Issue[] {
  const issues: Issue[] = [];
  for (const { variable, type, defaultValue } of getOperationAST(document, operationName)?.variableDefinitions ?? []) {
    const name = variable.name.value;
    const inputType = typeFromAST(schema, type) as GraphQLInputType;
    if (variableValues && Object.hasOwn(variableValues, name)) {
      coerceInputValue(variableValues[name], inputType, (path, _value, { message }) => {
        issues.push({ path: [`$${name}`, ...path], message });
      });
    } else if (isNonNullType(inputType) && !defaultValue) {
      issues.push({ path: [`$${name}`], message: `A value of type ${inputType} is required.` });
    }
  }
  return issues;
}
