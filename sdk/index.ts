// The public API. What is exported here can never be taken back, so types are named one by one.

// Dictionaries
export type {
  Attributes,
  CodeEntry,
  Component,
  ComponentRef,
  Dictionary,
  FlowRange,
  FlowTarget,
  Level,
  Lifetime,
  Log,
  MemoryAccess,
  MemoryRegion,
  Run,
  SourceText,
  Span,
  TagField,
  Uint64Text,
} from './dictionary/dictionary.js';
export { loadDictionary, saveDictionary } from './dictionary/files.js';
export type { Problem } from './validation/problems.js';
export { validateDictionary } from './validation/validate.js';

// Tracking and tags
export { SourceBuilder, type SourceBuilderOptions } from './source-builder/source-builder.js';
export { fixedFieldsPolicy, lowestLevelPolicy, registerPerLevelPolicy, sizedFieldsPolicy } from './tags/policies.js';
export type { TagAllocation, TagOptions } from './tags/tag-allocation.js';
export { DictionaryBuilder, type DictionaryBuilderOptions, type Draft } from './tracking/dictionary-builder.js';
export type { LevelOptions, LevelTracker } from './tracking/level-tracker.js';
export type { ComponentDetails, ComponentId } from './tracking/component-history.js';

// Samples
export { allocateBatch, type BatchColumns } from './samples/batch.js';
export { labelDictionaries } from './samples/label-levels.js';
export { mergeProfiles } from './samples/merge-profiles.js';
export { openProfile, type OpenOptions, type ProfileFile } from './samples/open-profile.js';
export type {
  EventKind,
  Labels,
  Location,
  MissingData,
  Profile,
  RunFacts,
  SampleBatch,
  SampleEvent,
  SampleTables,
  SourceFrame,
  Stacks,
  Thread,
} from './samples/profile.js';
export { TableBuilder } from './samples/table-builder.js';
export { ProfileWriter, writeProfile, type WriteOptions } from './tprof/writer.js';

// Attribution, reports and exports
export { Analysis, type AnalysisOptions } from './attribution/analysis.js';
export type { OtherKind, ProfileComponent, Share } from './attribution/components.js';
export type { AttributedBatch, ProfileLevel } from './attribution/levels.js';
export type { Outcome } from './attribution/origins.js';
export { exportProfile, type ExportOptions } from './export/export-profile.js';
export type { Unseen } from './reports/coverage.js';
export { renderReport, type RenderOptions } from './reports/render.js';
export type { JoinedShare } from './reports/joined.js';
export type { ComponentShare } from './reports/summary.js';
export { reportLevel, type LevelReport } from './reports/table.js';
export type { Portion } from './reports/tally.js';

// Recording
export type { Finding, Job, Preparation, Recorder, Runtime, SamplingRequest } from './recording/recorder.js';
export { record, type RecordOptions, type RecordResult } from './recording/record.js';
export type { Rolling } from './recording/rolling-folder.js';
export type { Handover, Sampling } from './recording/sampling.js';

// Plug-ins
export type { Exporter, ExportRequest, ExportSink, Report, ReportRequest, Terminal } from './plugins/outputs.js';
export type { Plugin } from './plugins/plugin.js';
export type { InputFile, Needs, SampleSource, Symbolizer } from './plugins/sources.js';
export type { FieldLayout, TagPolicy, TagRequest } from './plugins/tag-policy.js';

// Reading input, and saying what is wrong with it
export { InputError, UsageError } from './errors.js';
export { fileError } from './files/system-errors.js';
export { decodeText, readLines } from './text/decoding.js';
export { didYouMean } from './text/near-matches.js';
