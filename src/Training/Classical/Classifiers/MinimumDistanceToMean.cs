using EegSearch.Shared.Algebra;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Classifiers;

/// <summary>
/// One Riemannian mean for each class. Probabilities are the softmax of minus the squared distances to
/// them. A row of features is one or more covariances, whose squared distances add up.
/// </summary>
/// <param name="Present">The classes that training saw.</param>
/// <param name="Whiteners">For each class, the whiteners of its means, laid out as a row of features is.</param>
/// <param name="Size">The rows of one covariance.</param>
internal sealed record MinimumDistanceToMean(int[] Present, double[][] Whiteners, int Size) : IClassifier
{
    public static MinimumDistanceToMean Fit(LabelledRows data, int size, Action advanced)
    {
        var present = data.ClassesPresent();
        return new(
            present,
            Array.ConvertAll(present, label =>
                BandCovariances.Whiteners(data.RowsOf(label).Select(row => Split(row, size)), advanced)
            ),
            size
        );
    }

    public static MinimumDistanceToMean Load(NamedArrays arrays, int features, int size, int classes)
    {
        var present = arrays.Indices("mdm.classes", classes);
        return new(present, arrays.Matrix("mdm.whiteners", present.Length, features), size);
    }

    public IEnumerable<NamedArray> Store() =>
        [NamedArray.Of("mdm.classes", Present), NamedArray.Matrix("mdm.whiteners", Whiteners)];

    public void Predict(ReadOnlySpan<double> features, Span<double> probabilities)
    {
        var covariances = Split(features.ToArray(), Size);
        Softmax.Spread(
            Array.ConvertAll(Whiteners, own =>
                -Split(own, Size).Zip(covariances, Riemann.SquaredDistance).Sum()
            ),
            Present,
            probabilities
        );
    }

    private static DenseMatrix[] Split(double[] row, int size) => BandCovariances.Split(row, size);
}
