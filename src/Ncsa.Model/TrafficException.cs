namespace Ncsa.Model;

/// <summary>The traffic cannot be generated: its parts do not fit each other, or its frames are past a limit.</summary>
/// <param name="message">What does not fit, in words for the person who chose the traffic.</param>
public sealed class TrafficException(string message) : ArgumentException(message);
