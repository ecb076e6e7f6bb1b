using EegSearch.Shared.Documents;

namespace EegSearch.Shared.Datasets;

/// <summary>A dataset's <c>labels</c>: the column of a table that gives each subject's label.</summary>
/// <param name="Table">A path from the search file's folder. Null for the <c>participants.tsv</c> of a BIDS data set.</param>
/// <param name="Subject">The column that names the subjects. Null for the first that is called so.</param>
/// <param name="Column">The column of labels.</param>
internal sealed record LabelTableSpec(string? Table, string? Subject, string Column)
{
    public static LabelTableSpec? Read(Field field) =>
        field.Node is MappingNode
            ? field.Block(block => new LabelTableSpec(
                block["table"]?.Text(),
                block["subject"]?.Text(),
                block.Require("column", "group")?.Text() ?? string.Empty
            ))
            : new LabelTableSpec(null, null, field.Text() ?? string.Empty);
}
