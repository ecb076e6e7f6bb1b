using static TorchSharp.torch;

namespace EegSearch.Training.Networks.Tensors;

/// <summary>A network's forward pass on libtorch, over weights that the engine owns and updates.</summary>
internal interface ITensorNetwork : IDisposable
{
    /// <summary>The tensors that gradients are taken for, in the order of the trainable weights.</summary>
    IList<Tensor> Parameters { get; }

    /// <summary>
    /// From batch x channels x samples to batch x classes logits. With a dropout seed the network trains, and
    /// without one it predicts.
    /// </summary>
    Tensor Forward(Tensor batch, ulong? dropoutSeed);
}
