using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Formats.Matlab;
using EegSearch.Eeg.Layouts;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats;

/// <summary>
/// Finds the recording in a MATLAB file: an EEGLAB, FieldTrip, Berlin or BNCI structure, or plain arrays.
/// </summary>
internal static class MatReader
{
    public static Recording Read(ByteSource file, ReadOptions options) => OpenFiles.Use(file, files =>
        {
            var variables = MatFile.Read(files);
            var named = options.Variable is null ? null : variables.GetValueOrDefault(options.Variable);
            var structs = (named is null ? variables.Values : [named])
                .OfType<StructVariable>()
                .Where(value => value.Items.Count == 1)
                .Select(value => value.Items[0])
                .ToList();
            if (structs.Prepend(variables).FirstOrDefault(EeglabReader.Recognizes) is { } eeglab)
            {
                return EeglabReader.Read(files, eeglab, options);
            }

            if (structs.Prepend(variables).FirstOrDefault(FieldTripReader.Recognizes) is { } fieldTrip)
            {
                return FieldTripReader.Read(files, fieldTrip, options);
            }

            if (options.Variable is null && BbciReader.Recognizes(variables))
            {
                return BbciReader.Read(files, variables, options);
            }

            if (BnciLayout.Recognizes(variables))
            {
                return BnciLayout.Read(files, variables);
            }

            if (variables.Count == 1 && variables.ContainsKey(GrazLayout.LabelVariable))
            {
                throw new InputException(
                    files.Path,
                    "This file holds only the labels of a GDF recording. Name the .gdf file, and leave this one beside it."
                );
            }

            return structs is [var only] && (named is not null || variables.Count == 1)
                ? new ArrayRecording(
                    files.Path,
                    "mat",
                    only,
                    named is null ? options : options with { Variable = null }
                ).Read(files)
                : new ArrayRecording(files.Path, "mat", variables, options).Read(files);
        });
}
