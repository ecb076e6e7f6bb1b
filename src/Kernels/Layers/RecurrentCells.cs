using System.Runtime.CompilerServices;
using EegSearch.Kernels.Primitives;

namespace EegSearch.Kernels.Layers;

/// <summary>
/// One step of one tile. <c>gates</c> come in as sums, are left as activations, and going back become the sums' gradients.
/// </summary>
internal static unsafe class RecurrentCells
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Lstm(int units, Lanes* gates, Lanes* cellBefore, Lanes* cell, Lanes* state)
    {
        for (var unit = 0; unit < units; unit++, gates++)
        {
            var input = gates[0] = Activations.Sigmoid(gates[0]);
            var forget = gates[units] = Activations.Sigmoid(gates[units]);
            var candidate = gates[2 * units] = Activations.Tanh(gates[2 * units]);
            var output = gates[3 * units] = Activations.Sigmoid(gates[3 * units]);
            cell[unit] = (forget * cellBefore[unit]) + (input * candidate);
            state[unit] = output * Activations.Tanh(cell[unit]);
        }
    }

    /// <summary>Writes the previous step's gradients to the last two arguments, except the part that passes through the weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void LstmBackward(
        int units,
        Lanes* gates,
        Lanes* cellBefore,
        Lanes* cell,
        Lanes* byCell,
        Lanes* byState
    )
    {
        for (var unit = 0; unit < units; unit++, gates++)
        {
            Lanes input = gates[0],
                forget = gates[units],
                candidate = gates[2 * units],
                output = gates[3 * units];
            var squashed = Activations.Tanh(cell[unit]);
            var slope = byCell[unit] + (byState[unit] * output * (Lanes.One - (squashed * squashed)));
            gates[0] = slope * candidate * input * (Lanes.One - input);
            gates[units] = slope * cellBefore[unit] * forget * (Lanes.One - forget);
            gates[2 * units] = slope * input * (Lanes.One - (candidate * candidate));
            gates[3 * units] = byState[unit] * squashed * output * (Lanes.One - output);
            byCell[unit] = Activations.Flush(slope * forget);
            byState[unit] = Lanes.Zero;
        }
    }

    /// <summary>The sums from the state are apart from the input's, since the reset gate acts on them alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Gru(int units, Lanes* gates, Lanes* fromState, Lanes* stateBefore, Lanes* state)
    {
        for (var unit = 0; unit < units; unit++, gates++, fromState++)
        {
            var reset = gates[0] = Activations.Sigmoid(gates[0] + fromState[0]);
            var update = gates[units] = Activations.Sigmoid(gates[units] + fromState[units]);
            var candidate = gates[2 * units] = Activations.Tanh(
                gates[2 * units] + (reset * fromState[2 * units])
            );
            state[unit] = candidate + (update * (stateBefore[unit] - candidate));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void GruBackward(
        int units,
        Lanes* gates,
        Lanes* fromState,
        Lanes* stateBefore,
        Lanes* byState
    )
    {
        for (var unit = 0; unit < units; unit++, gates++, fromState++)
        {
            Lanes reset = gates[0],
                update = gates[units],
                candidate = gates[2 * units];
            var slope = byState[unit] * (Lanes.One - update) * (Lanes.One - (candidate * candidate));
            gates[0] = fromState[0] = slope * fromState[2 * units] * reset * (Lanes.One - reset);
            gates[units] = fromState[units] =
                byState[unit] * (stateBefore[unit] - candidate) * update * (Lanes.One - update);
            gates[2 * units] = slope;
            fromState[2 * units] = slope * reset;
            byState[unit] *= update;
        }
    }
}
