namespace EegSearch.Training.Classical.Features;

/// <summary>The features and the class of each training example. Some of the dataset's classes may not occur.</summary>
internal sealed record LabelledRows(double[][] Rows, int[] Labels, int Classes)
{
    public int Features => Rows[0].Length;

    public double[] Column(int feature) => Array.ConvertAll(Rows, row => row[feature]);

    public int[] ClassesPresent() => [.. Labels.Distinct().Order()];

    public IEnumerable<double[]> RowsOf(int label) => Rows.Where((_, index) => Labels[index] == label);
}
