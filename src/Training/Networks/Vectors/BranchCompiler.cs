using EegSearch.Shared.Models.Layers;
using EegSearch.Training.Networks.Vectors.Filters;
using EegSearch.Training.Networks.Vectors.Layers;

namespace EegSearch.Training.Networks.Vectors;

/// <summary>Turns a branch's layers into vector layers, fusing those that can be fused.</summary>
internal static class BranchCompiler
{
    /// <summary>Whether there is a vector form of every layer. Other branches are left to libtorch.</summary>
    public static bool Supports(IReadOnlyList<PlacedLayer> branch)
    {
        var turned = IsTurned(branch);
        var front =
            FactoredFront.Find(branch) is not null ? FactoredFront.Layers
            : MergedFront.Find(branch) is not null ? MergedFront.Layers
            : 0;
        return branch
            .Skip(front)
            .All(placed =>
                placed.Layer switch
                {
                    Convolution { Depthwise: true } layer => !layer.Bias
                        && FilterShape.Of(placed, turned) is { Lines.Taps: 1 } shape
                        && shape.Planes == shape.Filters,
                    Pooling pool => turned || (pool.Size.Height, pool.Stride.Height) == (1, 1),
                    Convolution or Arrange or AsSteps or Dense or Recurrent => true,
                    var other => PlaneLayer.RankOf(other) > 0,
                }
            );
    }

    public static List<VectorLayer> Compile(
        IReadOnlyList<PlacedLayer> branch,
        Tiles example,
        Workspace workspace
    )
    {
        var (compiled, turned) = (new List<VectorLayer>(), IsTurned(branch));
        for (var index = 0; index < branch.Count; )
        {
            var learned = branch.Take(index).Any(placed => placed.Weights.Count > 0);
            var (layer, count) = Next(
                [.. branch.Skip(index)],
                index == 0,
                compiled.LastOrDefault()?.Output ?? example,
                workspace,
                turned
            );
            if (layer is not null)
            {
                layer.PassesBack = learned;
                compiled.Add(layer);
            }

            index += count;
        }

        if (turned && branch[^1].Output is { Height: > 1, Width: > 1 } last)
        {
            compiled.Add(
                new TransposeLayer(workspace, compiled[^1].Output, last.Width, last.Height)
                {
                    PassesBack = true,
                }
            );
        }

        return compiled;
    }

    // Where everything slides down the height, planes are held on their side, so that it slides along memory.
    private static bool IsTurned(IReadOnlyList<PlacedLayer> branch) =>
        branch[0].Layer is Arrange && branch.All(CanTurn);

    private static bool CanTurn(PlacedLayer placed) =>
        placed.Layer switch
        {
            Convolution layer => layer.Kernel.Width == 1,
            Pooling pool => pool.Size.Width == 1 && pool.Stride.Width == 1,
            _ => placed.Layer is not (AsSteps or Dense or Recurrent),
        };

    // The layer for the first of those left, if it needs one, and how many of them it stands for.
    private static (VectorLayer? Layer, int Count) Next(
        List<PlacedLayer> left,
        bool isFirst,
        Tiles input,
        Workspace workspace,
        bool turned
    )
    {
        if (isFirst && FactoredFront.Find(left) is { } factored)
        {
            return (new FactoredFrontLayer(workspace, input, factored), FactoredFront.Layers);
        }

        if (isFirst && MergedFront.Find(left) is { } merged)
        {
            return (new MergedFrontLayer(workspace, input, merged), MergedFront.Layers);
        }

        int[] ranks = [0, .. left.Select(placed => PlaneLayer.RankOf(placed.Layer))];
        var fused = left.TakeWhile((_, index) => ranks[index + 1] > ranks[index]).ToList();
        if (fused.Count > 0)
        {
            return (new PlaneLayer(workspace, input, fused, turned), fused.Count);
        }

        var next = left[0];
        VectorLayer? layer = next.Layer switch
        {
            Arrange axes when IsTimeFirst(axes, turned) => new TransposeLayer(
                workspace,
                input,
                next.Input.Height,
                next.Input.Width
            ),
            Convolution { Depthwise: true } => new DepthwiseLayer(
                workspace,
                input,
                next,
                FilterShape.Of(next, turned)
            ),
            Convolution => new ConvolutionLayer(workspace, input, next, FilterShape.Of(next, turned)),
            Dense => new DenseLayer(workspace, [input], next),
            Recurrent => new RecurrentLayer(workspace, input, next),
            _ => null,
        };
        return (layer, 1);
    }

    private static bool IsTimeFirst(Arrange axes, bool turned)
    {
        List<Axis> inMemory = turned
            ? [axes.Planes, axes.Width, axes.Height]
            : [axes.Planes, axes.Height, axes.Width];
        return inMemory.IndexOf(Axis.Time) < inMemory.IndexOf(Axis.Channels);
    }
}
