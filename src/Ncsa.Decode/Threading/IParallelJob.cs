namespace Ncsa.Decode.Threading;

/// <summary>Work in numbered parts that may run at the same time, on any threads.</summary>
internal interface IParallelJob
{
    void Execute(int part);
}
