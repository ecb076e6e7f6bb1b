using EegSearch.Protos;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Pipelines;
using EegSearch.Training.Export;
using EegSearch.Training.Tests.Steps;

namespace EegSearch.Training.Tests.Export;

internal static class Exports
{
    /// <summary>Trains and exports, and gives the test probabilities that the trial reported.</summary>
    public static float[] Export(this Rhythms data, TrialSpec spec, string folder)
    {
        var output = data.Run(spec);
        ModelFolder.Write(
            folder,
            output.Model!,
            new ExportedModelInfo
            {
                Search = "0a1b",
                SearchName = "study",
                Dataset = "rhythms",
                Fold = 2,
                Params = Settings.FromJson(spec.Settings),
                Table = data.Dataset.Table,
                Preparation = """{"files": "S{subject}.edf", "highpass": 4}""",
            }
        );
        return [.. output.Result.Test.Probabilities];
    }

    /// <summary>The part's segments, with these channels in this order.</summary>
    public static float[][] Signals(
        this Rhythms data,
        Part part,
        IEnumerable<string> channels,
        Pipeline? pipeline = null
    )
    {
        var table = data.Dataset.Table;
        int[] picked = [.. channels.Select(name => table.Channels.ToList().IndexOf(name))];
        return Array.ConvertAll(data.Signals(part, pipeline), all =>
            all.Chunk(table.Channels.Count * table.Samples)
                .SelectMany(band =>
                    picked.SelectMany(index => band.Skip(index * table.Samples).Take(table.Samples))
                )
                .ToArray()
        );
    }
}
